import { writeFile } from 'node:fs/promises';
import { PAGE_PATH, protocolPage } from './protocol-page.js';

await writeFile(PAGE_PATH, await protocolPage());
