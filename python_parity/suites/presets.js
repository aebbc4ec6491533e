export { apply } from './signal_ops.js';
