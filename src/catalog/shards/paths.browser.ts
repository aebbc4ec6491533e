// A path is a URL relative to the page here, and nothing can be listed.
export { expandBraces as shardsAt } from './braces.js';
