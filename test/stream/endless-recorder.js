// Records a 16-bit ramp for ever, and prints a line once there is some. It is there to be killed.
import { wavSink } from '#internal/stream/sinks/wav-sink.js';

const writer = wavSink(process.argv[2]).getWriter();
for (let position = 0; ; position += 1000) {
  const data = Float32Array.from({ length: 1000 }, (_, i) => ((position + i) % 32768) / 32768);
  await writer.write({ data, channels: 1, rate: 8000, position, timestamp: position / 8000, discontinuous: false });
  if (position === 50_000) console.log('recording');
}
