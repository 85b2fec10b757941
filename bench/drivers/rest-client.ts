import assert from 'node:assert/strict';
import { Agent, type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';
import type { NodeProcess } from './node-process.js';

const PASSWORD = 'quince lantern orbit fjord';

/** A client of the REST API, on connections that it keeps. */
export class RestClient {
  private readonly agent = new Agent({ keepAlive: true });

  private constructor(
    private readonly node: NodeProcess,
    private readonly headers: Readonly<Record<string, string>>,
  ) {}

  /** With an API key of a new account. */
  static async signUp(node: NodeProcess): Promise<RestClient> {
    const person = { email: 'bench@example.org', password: PASSWORD, name: 'Bench' };
    const { token } = await new RestClient(node, {}).ask<{ token: string }>(
      'POST',
      '/api/auth/sign-up/email',
      person,
    );
    const user = new RestClient(node, { cookie: `better-auth.session_token=${token}` });
    const { key } = await user.ask<{ key: string }>('POST', '/api/v1/keys', { name: 'bench' });
    return new RestClient(node, { authorization: `Bearer ${key}` });
  }

  async ask<Answer>(method: string, path: string, body?: object): Promise<Answer> {
    const { agent, headers } = this;
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(this.node.url + path, { method, agent, headers }, resolve)
        .on('error', reject)
        .end(JSON.stringify(body));
    });
    const answer = await json(response);
    if ((response.statusCode ?? 500) >= 300)
      assert.fail(`${method} ${path}: ${JSON.stringify(answer)}`);
    return answer as Answer;
  }
}
