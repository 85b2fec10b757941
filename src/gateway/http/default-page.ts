/** What `/` shows when no `--static-dir` has an `index.html`. */
export const DEFAULT_PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>xudanu</title>
<style>
  :root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; }
  body { max-width: 40rem; margin: 3rem auto; padding: 0 1rem; }
</style>
<h1>xudanu</h1>
<p>This is a node of xudanu, a federated hypertext store that keeps both sides of every conflict.</p>
<ul>
  <li><code>/xudanu?format=json</code> is the WebSocket for clients.</li>
  <li><code>/blobs/&lt;hash&gt;</code> serves images and other files.</li>
  <li><a href="health">/health</a> and <a href="metrics">/metrics</a> say how the node is doing.</li>
</ul>
<p>To serve a front end of your own here, run the node with <code>--static-dir &lt;dir&gt;</code>.</p>
</html>
`;
