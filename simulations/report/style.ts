export const STYLE = `
:root { color-scheme: light dark; --ink: #1d2433; --faint: #667085; --paper: #fff; --line: #e4e7ec;
  --voter: #7aa7e0; --primary: #1f56a8; --replica: #8fcfb6; --pending: #d8d3c3; --expelled: #98a2b3;
  --fault: #c2410c; --lie: #9333ea; --command: #0e7490; --good: #15803d; --bad: #b91c1c; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6e9ef; --faint: #98a2b3; --paper: #14171f; --line: #2a303c; --voter: #3f6bab;
    --primary: #9cc3ff; --replica: #3c8a6d; --pending: #5c5848; --expelled: #4a5363;
    --fault: #fb923c; --lie: #d8a7ff; --command: #5fd4ec; --good: #6ee79b; --bad: #ff8a8a; }
}
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 1160px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; margin-bottom: .25rem; } h2 { font-size: 1.1rem; margin-top: 2rem; }
pre, code { font: 13px/1.5 ui-monospace, monospace; } pre { overflow-x: auto; }
.good { color: var(--good); } .bad { color: var(--bad); } .bad p { white-space: pre-wrap; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1.25rem; }
dt { color: var(--faint); } dd { margin: 0; overflow-wrap: anywhere; }
figure { margin: 0; overflow-x: auto; } figure > svg { min-width: 860px; }
svg text { font-size: 12px; fill: var(--ink); } svg .faint { fill: var(--faint); font-size: 11px; }
.grid { stroke: var(--line); } .series { fill: var(--voter); fill-opacity: .45; stroke: var(--primary); }
.voter { fill: var(--voter); } .primary { fill: var(--primary); } .replica { fill: var(--replica); }
.pending { fill: var(--pending); } .expelled { fill: var(--expelled); } .decision { fill: var(--ink); }
.down { fill: transparent; stroke: var(--faint); stroke-dasharray: 2 2; }
.fault, .fault text { fill: var(--fault); } .lie, .lie text { fill: var(--lie); }
.command, .command text { fill: var(--command); } .fault rect { fill-opacity: .6; }
.fault text, .lie text, .command text { font-size: 10px; }
.phase line { stroke: var(--faint); stroke-dasharray: 4 3; } .phase text { fill: var(--faint); }
.broken line { stroke: var(--bad); stroke-width: 2; } .broken text { fill: var(--bad); }
.legend { display: flex; flex-wrap: wrap; gap: .25rem 1rem; padding: 0; list-style: none; font-size: 13px; }
.legend svg { margin-right: .35rem; }
table { border-collapse: collapse; font-size: 13px; } th { text-align: left; color: var(--faint); }
th, td { padding: .15rem 1.25rem .15rem 0; border-bottom: 1px solid var(--line); }
summary { cursor: pointer; font-weight: 600; margin-top: 1rem; }
`;
