/** The one version of the optional peer whose memory layout we know. */
export const FAAD_PACKAGE = '@audio/decode-aac@1.6.0';
/** The size of that version's WebAssembly, by which it is recognised. */
export const FAAD_BINARY_SIZE = 298369;
