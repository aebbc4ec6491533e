// Run both in the page and in Node, which must agree. Each takes the URL of a file and gives plain data.

/** A few fixtures rightly cause a warning. The `decode` scenario compares those. */
const QUIET = { onWarning() {} };

async function sha256(view) {
  const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', view));
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** Stands for a tensor's exact contents, and disposes of it. */
async function digest(tensor) {
  const data = await tensor.data();
  tensor.dispose();
  return `${tensor.shape} ${await sha256(data)}`;
}

async function valuesOf(tensor) {
  const values = [...(await tensor.data())];
  tensor.dispose();
  return values;
}

async function blocksOf(stream) {
  const blocks = [];
  for await (const { data } of stream) blocks.push(data);
  return sha256(await new Blob(blocks).arrayBuffer());
}

export function createScenarios({ audio, stream, AudioError }) {
  const bytesAt = async (url) => new Uint8Array(await (await fetch(url)).arrayBuffer());

  async function readParts(source) {
    const lazy = await audio.AudioIOTensor.open(source, QUIET);
    const half = lazy.shape[0] >> 1;
    const parts = [await digest(await lazy.readAsync(half, half + 500)), await digest(await lazy.readAsync(0, 500))];
    lazy.dispose();
    return parts;
  }

  return {
    async decode(url) {
      const bytes = await bytesAt(url);
      const warnings = [];
      const options = { onWarning: ({ message }) => warnings.push(message) };
      try {
        return { info: audio.info(bytes, options), samples: await digest(audio.decode(bytes, options)), warnings };
      } catch (error) {
        return { isAudioError: error instanceof AudioError, code: error.code, message: error.message };
      }
    },

    readBlob: async (url) => readParts(new Blob([await bytesAt(url)])),

    readUrl: readParts,

    decodeStream: async (url) => blocksOf(audio.decodeStream((await fetch(url)).body, QUIET)),

    async windows(url) {
      const blocks = stream.play(url).pipeThrough(stream.convert({ channels: 1 }));
      const digests = [];
      for await (const window of stream.windows(blocks, { frameLength: 4000 }))
        digests.push(await digest(window.audio));
      return digests;
    },

    async dataset(url) {
      const elements = await audio.dataset([url, new Blob([await bytesAt(url)])], { mono: true }).toArray();
      return Promise.all(elements.map((element) => digest(element.audio)));
    },

    async shards(url) {
      const elements = await (await audio.datasetFromShards(url)).toArray();
      return Promise.all(elements.map((element) => digest(element.audio)));
    },

    async signal(url) {
      const { audio: wave, rate } = await audio.load(url, { mono: true });
      const resampled = audio.resample(wave, rate, 16000);
      const logMel = await valuesOf(audio.logMelSpectrogram(resampled, 16000));
      wave.dispose();
      return { logMel, resampled: await valuesOf(resampled) };
    },

    async encode(url, encoder) {
      const { audio: wave, rate } = await audio.load(url);
      const bytes = await audio[encoder](wave, rate);
      wave.dispose();
      return [...bytes];
    },
  };
}
