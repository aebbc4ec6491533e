import type { Tags } from '../format.js';
import { addTag, MAX_TAG_BYTES } from '../tags/tags.js';
import type { Master } from './ebml.js';
import { Id } from './ids.js';

/** The title, and the tags that are not about a chapter or an attachment. Those of the whole file come first. */
export function parseTags(info: Master | undefined, list: Master | undefined): Tags {
  const tags: Tags = {};
  addTag(tags, 'title', info?.text(Id.Title, MAX_TAG_BYTES) ?? '');
  for (const isOfTrack of [false, true]) {
    for (const tag of list?.children(Id.Tag) ?? []) {
      const targets = tag.child(Id.Targets);
      if (targets.integer(Id.TagChapterUID) || targets.integer(Id.TagAttachmentUID)) continue;
      if (Boolean(targets.integer(Id.TagTrackUID)) !== isOfTrack) continue;
      for (const simple of tag.children(Id.SimpleTag)) {
        addTag(tags, simple.text(Id.TagName), simple.text(Id.TagString, MAX_TAG_BYTES));
      }
    }
  }
  return tags;
}
