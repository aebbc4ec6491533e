// TensorFlow.js requires Node's own modules as it loads. In an ES bundle from esbuild that throws, unless there is a
// global `require`.
const lent = 'require' in globalThis ? undefined : { require: (name: string) => process.getBuiltinModule(name) };
Object.assign(globalThis, lent);

/** Call it once TensorFlow.js has loaded. */
export function takeBackRequire(): void {
  if (lent) Reflect.deleteProperty(globalThis, 'require');
}
