#!/usr/bin/env node
import { messageOf } from '../runtime/log.js';
import { program } from './program.js';
import { redacted } from './redaction.js';

try {
  await program().parseAsync();
} catch (error) {
  process.stderr.write(`error: ${redacted(messageOf(error)).replaceAll(/\s*\n\s*/g, ' ')}\n`);
  process.exitCode = 1;
}
