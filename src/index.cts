// Node can require an ES module that has no top-level await, so both entries share one copy of the library.
// eslint-disable-next-line @typescript-eslint/no-require-imports
import api = require('./api/index.js');

export = api;
