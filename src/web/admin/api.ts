// The little of the REST API that the account page uses. It goes by the cookie.

export interface Me {
  readonly user: { readonly id: string; readonly email: string };
  readonly org: { readonly id: string; readonly slug: string | null; readonly role: string };
}

export interface Key {
  readonly id: string;
  readonly name: string;
  readonly keyPrefix: string;
}

export interface Account {
  readonly me: Me;
  readonly orgs: readonly { readonly id: string; readonly name: string }[];
  readonly keys: readonly Key[];
}

export async function ask<Answer>(method: string, path: string, body?: object): Promise<Answer> {
  const response = await fetch(`api/${path}`, { method, body: body && JSON.stringify(body) });
  const answer: unknown = await response.json();
  if (response.ok) return answer as Answer;
  const { error, details } = answer as { error: string; details?: string };
  throw new Error(details ?? error);
}

/** `null` if nobody is signed in. */
export async function readAccount(): Promise<Account | null> {
  if ((await ask('GET', 'auth/get-session')) === null) return null;
  const me = await ask<Me>('GET', 'v1/me');
  const { orgs } = await ask<Pick<Account, 'orgs'>>('GET', 'v1/org');
  const isMember = me.org.role !== 'none';
  const { keys } = isMember ? await ask<Pick<Account, 'keys'>>('GET', 'v1/keys') : { keys: [] };
  return { me, orgs, keys };
}
