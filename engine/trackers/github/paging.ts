import type { Api, Reply } from '../remote/api.ts';

/** Every item of a paged list, following `Link` as it is given. The API refuses one that leads to another host. */
export async function* paged<T>(
  api: Api,
  path: string,
  pick: (body: unknown) => unknown = (body) => body,
): AsyncGenerator<T> {
  let next: string | undefined = `${path}${path.includes('?') ? '&' : '?'}per_page=100`;
  while (next) {
    const { body, headers }: Reply<unknown> = await api.request('GET', next);
    yield* api.listOf<T>(pick(body));
    next = /<([^>]+)>;\s*rel="next"/.exec(headers.get('link') ?? '')?.[1];
  }
}
