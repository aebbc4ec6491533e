/** ITU-T G.711 A-law to a 16-bit integer: a sign, a 3-bit segment and a 4-bit step, with the even bits inverted. */
export function expandALaw(byte: number): number {
  const code = byte ^ 0x55;
  const segment = (code >> 4) & 7;
  const step = ((code & 15) << 4) + 8;
  const magnitude = segment === 0 ? step : (step + 0x100) << (segment - 1);
  return code & 0x80 ? magnitude : -magnitude | 0;
}

const MU_LAW_BIAS = 0x84;

/** ITU-T G.711 mu-law to a 16-bit integer: the same fields, all inverted, on a biased scale. */
export function expandMuLaw(byte: number): number {
  const code = ~byte;
  const biased = (((code & 15) << 3) + MU_LAW_BIAS) << ((code >> 4) & 7);
  return code & 0x80 ? MU_LAW_BIAS - biased : biased - MU_LAW_BIAS;
}
