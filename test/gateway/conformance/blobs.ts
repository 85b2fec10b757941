import { expect } from 'vitest';

// The published BLAKE3 of "abc".
const FULL_HASH = '6437b3ac38465133ffb63b75273a8db548c558465d79db03fd359c6cd5bd9d85';
const ONE_PIXEL = 'R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7';

export default {
  async 'keeps a blob once, and gives it back'(serve) {
    const { client } = await serve();
    const content_hash = FULL_HASH.slice(0, 16);
    const meta = await client.call('blob_upload', { data: btoa('abc'), mime_type: 'text/plain' });
    expect(meta).toEqual({
      ...{ content_hash, full_hash: FULL_HASH, byte_size: 3, mime_type: 'text/plain' },
      ...{ preview_hash: null, width: null, height: null },
    });
    expect(await client.call('blob_upload', { data: btoa('abc'), mime_type: 'text/html' })).toEqual(
      meta,
    );
    expect(await client.refusal('blob_upload', { data: '*', mime_type: 'text/plain' })).toBe(
      'invalid_argument',
    );
    expect(await client.call('blob_info', { content_hash })).toEqual(meta);
    expect(await client.call('blob_get', { content_hash })).toBe(btoa('abc'));
    expect(await client.request('blob_get_preview', { content_hash })).toEqual({ type: 'void' });
    expect(await client.call('blob_exists', { content_hash })).toBe(true);
    expect(await client.call('blob_exists', { content_hash: 'ff' })).toBe(false);
    expect(await client.refusal('blob_get', { content_hash: 'ff' })).toBe('not_found');
    expect(await client.call('blob_stats')).toEqual({ total_blobs: 1, total_bytes: 3 });
  },

  async 'measures an image, previews it, and keeps an overlay on it'(serve) {
    const { client } = await serve();
    const image = await client.call('blob_upload', { data: ONE_PIXEL, mime_type: 'image/gif' });
    expect(image).toMatchObject({ width: 1, height: 1 });
    expect(
      atob(await client.call('blob_get_preview', { content_hash: image.content_hash })),
    ).toMatch(/^RIFF/);
    const recipe = { base_hash: image.content_hash, mime_type: 'image/png' };
    const ops = ['FlipVertical', { Crop: { x: 0, y: 0, width: 1, height: 1 } }];
    const overlay_hash = (await client.call('overlay_apply', { ...recipe, ops })).content_hash;
    expect(await client.call('overlay_get', { overlay_hash })).toEqual({
      overlay_hash,
      ...recipe,
      operations: ops,
    });
  },
};
