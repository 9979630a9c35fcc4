import { z } from 'zod';
import type { ModelHandler } from '../../core/index.ts';
import { urlTo } from '../../core/index.ts';

const prefilled = z.string().optional().catch(undefined);

/** What the bookmarklet sends to the form. */
export const Prefill = z.object({ url: prefilled, title: prefilled, note: prefilled });

export const bookmarkletModel: ModelHandler = {
  match: '/bookmarks/import',
  handler(model, { request }) {
    // A long selection would make the address longer than servers take.
    const values =
      '{url:location.href,title:document.title,note:String(getSelection()).slice(0,600)}';
    model.bookmarklet = `javascript:void open('${urlTo(request, '/bookmarks/new')}?'+new URLSearchParams(${values}))`;
  },
};
