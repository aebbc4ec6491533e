import { ready } from './api/index.js';

export * from './api/index.js';

await ready();
