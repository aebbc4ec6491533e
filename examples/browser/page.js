// What the page's parts share. Names, tags, labels and messages come from files, so they enter the page only as text.
const MAX_MESSAGES = 50;

/** @type {(id: string) => HTMLElement} */
export const $ = (id) => document.getElementById(id);

/** @type {(tag: string, ...children: (Node | string)[]) => HTMLElement} */
export function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

/** @type {(kind: 'warning' | 'error', error: Error) => void} */
export function report(kind, error) {
  if (kind === 'warning' && $('messages').childElementCount >= MAX_MESSAGES) return;
  const title = element('b', kind === 'error' ? 'Error: ' : 'Warning: ');
  $('messages').append(Object.assign(element('li', title, error.message), { className: kind }));
}
