/** The packages whose WebAssembly cores we run. Their versions are pinned, because we use what they do not publish. */
export type EnginePackage =
  'mpg123-decoder' | '@wasm-audio-decoders/flac' | '@wasm-audio-decoders/ogg-vorbis' | 'opus-decoder';
