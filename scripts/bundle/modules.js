import { relative, resolve } from 'node:path';

/** What tsc wrote: a module and its declarations for each source file. */
export const MODULES = '.cache/modules';

/** What a program can import, by its name under dist/, and the module that holds its exports. */
export const PUBLIC_ENTRIES = { index: 'api/index', core: 'core/index', slim: 'core/slim' };

/** @type {(name: string) => string} */
export const pathOf = (name) => resolve(MODULES, `${name}.js`);

/** @type {(id: string) => string} */
export const nameOf = (id) => relative(MODULES, id).replaceAll('\\', '/').replace(/\.js$/, '');
