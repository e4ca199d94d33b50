import type { Api } from '../remote/api.ts';

/**
 * Every item of a paged list. The server caps `limit` silently, so a short page proves nothing: the list ends at
 * its count, or with none at an empty page. `Link` is not followed, as it names the server's public address.
 */
export async function* paged<T>(
  api: Api,
  path: string,
  pick: (body: unknown) => unknown = (body) => body,
): AsyncGenerator<T> {
  let previous = '';
  for (let page = 1, count = 0; ; page++) {
    const { body, headers } = await api.request('GET', `${path}${path.includes('?') ? '&' : '?'}page=${page}&limit=50`);
    const items = api.listOf<T>(pick(body));
    // A server that ignores `page` would repeat itself for ever.
    if (items.length === 0 || JSON.stringify(items) === previous) return;
    previous = JSON.stringify(items);
    yield* items;
    count += items.length;
    if (count >= Number(headers.get('x-total-count') ?? Number.POSITIVE_INFINITY)) return;
  }
}
