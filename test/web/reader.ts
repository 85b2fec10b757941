// A person at the web app, in real Chromium.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { clientOf } from '../client/clients.js';
import { CHROMIUM, launchBrowser, NO_CHROMIUM } from '../../bench/chromium.js';
import { eventually, Host } from '../support/processes.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
/** The browser itself reports these, when a node is gone. */
const NETWORK_FAULT = /^WebSocket connection to .* failed|net::ERR_/;
const LOOPBACK = /^https?:\/\/127\.0\.0\.1:/;
export const PHONE = { viewport: { width: 375, height: 720 }, isMobile: true, hasTouch: true };

let launching;

export function inBrowser(name, body) {
  afterAll(async () => {
    const closing = launching;
    launching = undefined;
    await (await closing)?.close();
  });
  it(name, ({ skip }) => {
    skip(CHROMIUM === undefined, NO_CHROMIUM);
    return body();
  });
}

/** A running node, and a client by which the test prepares and checks things. */
export async function library(...flags) {
  const host = await (await Host.create()).start('--name', 'mill', ...flags);
  return { host, client: clientOf(host.url) };
}

export class Reader {
  /** Whether a node is meant to go missing. */
  expectsOutage = false;

  private constructor(
    readonly page,
    readonly url,
  ) {}

  /** The test fails if the page logs an error, or asks anything of another host. */
  static async at({ url }, path = '/', options = {}) {
    const browser = await (launching ??= launchBrowser());
    const context = await browser.newContext({
      viewport: { width: 1400, height: 800 },
      ...options,
    });
    const reader = new Reader(await context.newPage(), url);
    const faults = [];
    reader.page.on('pageerror', (error) => faults.push(error.stack));
    reader.page.on('console', (message) => {
      const isExpected = reader.expectsOutage && NETWORK_FAULT.test(message.text());
      if (message.type() === 'error' && !isExpected) faults.push(message.text());
    });
    reader.page.on(
      'request',
      (request) => LOOPBACK.test(request.url()) || faults.push(request.url()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await reader.go(path);
    return reader;
  }

  get editor() {
    return this.page.getByRole('textbox', { name: 'Text', exact: true });
  }

  get path() {
    return new URL(this.page.url()).hash.slice(1);
  }

  go(path) {
    return this.page.goto(`${this.url}/#${path}`);
  }

  press(name) {
    return this.page.getByRole('button', { name, exact: true }).first().click();
  }

  follow(name, within = 'body') {
    return this.page.locator(within).getByRole('link', { name }).first().click();
  }

  fill(label, text) {
    return this.page.getByLabel(label, { exact: true }).fill(text);
  }

  async command(line) {
    await this.page.keyboard.press('Control+k');
    await this.page.keyboard.insertText(line);
    await this.page.keyboard.press('Enter');
  }

  async edit() {
    await this.press('Edit');
    await this.sees('.toolbar', 'Save');
  }

  async append(text) {
    await this.editor.press('Control+End');
    await this.page.keyboard.type(text);
  }

  async save() {
    await this.press('Save');
    await this.page.locator('.editing').waitFor({ state: 'detached' });
  }

  /** With the browser's own selection, as a drag leaves it. */
  async select(words) {
    await this.sees('.cm-content', words);
    await this.editor.focus();
    await this.page.evaluate((sought) => {
      const texts = document.createTreeWalker(
        document.querySelector('.cm-content'),
        NodeFilter.SHOW_TEXT,
      );
      while (!texts.nextNode().data.includes(sought));
      const start = texts.currentNode.data.indexOf(sought);
      getSelection().setBaseAndExtent(
        texts.currentNode,
        start,
        texts.currentNode,
        start + sought.length,
      );
      return new Promise((resolve) => document.addEventListener('selectionchange', resolve));
    }, words);
  }

  async signIn(way, fields) {
    await this.press('Sign in');
    await this.page.locator('.segments').getByRole('button', { name: way }).click();
    for (const [label, text] of Object.entries(fields)) await this.fill(label, text);
    await this.press('Continue');
  }

  textsOf(selector) {
    return this.page.locator(selector).allTextContents();
  }

  sees(selector, text) {
    return eventually(async () =>
      expect((await this.textsOf(selector)).join('\n')).toContain(text),
    );
  }

  seesJust(selector, texts) {
    return eventually(async () => expect(await this.textsOf(selector)).toEqual(texts));
  }

  reads(text) {
    return this.seesJust('.sheet .cm-line', text.split('\n'));
  }

  /** Files are given as `[name, type, bytes]`. */
  async give(how, selector, files) {
    const listed = files.map(([name, type, bytes]) => [name, type, [...bytes]]);
    await this.page.locator(selector).evaluate(
      (target, [type, given]) => {
        const data = new DataTransfer();
        for (const [name, type, bytes] of given)
          data.items.add(new File([Uint8Array.from(bytes)], name, { type }));
        const { x, y } = target.getBoundingClientRect();
        const init = {
          bubbles: true,
          cancelable: true,
          clipboardData: data,
          dataTransfer: data,
          clientX: x + 1,
          clientY: y + 1,
        };
        target.dispatchEvent(
          type === 'paste' ? new ClipboardEvent(type, init) : new DragEvent(type, init),
        );
      },
      [how, listed],
    );
  }

  /** It has no serious finding of axe-core's, and is no wider than the screen. */
  async expectAccessible() {
    if (await this.page.evaluate(() => window.axe === undefined)) await this.page.evaluate(AXE);
    const findings = await this.page.evaluate(async () => {
      const { violations } = await window.axe.run({ resultTypes: ['violations'] });
      const serious = violations.filter(
        ({ impact }) => impact === 'serious' || impact === 'critical',
      );
      const isTooWide = document.documentElement.scrollWidth > document.documentElement.clientWidth;
      return [
        ...serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
        ...(isTooWide ? ['too wide'] : []),
      ];
    });
    expect(findings).toEqual([]);
  }
}
