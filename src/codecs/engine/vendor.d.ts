/** A third-party library that scripts/vendor.js took from its package. A decoder is deflated WebAssembly in base64. */
declare module '#vendor/*' {
  export const library: string;
}
