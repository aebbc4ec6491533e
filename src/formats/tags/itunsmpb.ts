/** The encoder delay, padding and true length in Apple's `iTunSMPB` comment: its second to fourth hexadecimal fields. */
export function parseItunSmpb(comment = ''): { delay: number; padding: number; samples: number } | undefined {
  const fields = /^\s*[\da-f]+ ([\da-f]{8}) ([\da-f]{8}) ([\da-f]{8,16})/i.exec(comment);
  if (!fields) return undefined;
  const [delay, padding, samples] = fields.slice(1).map((field) => parseInt(field, 16));
  return { delay, padding, samples };
}
