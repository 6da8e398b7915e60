/** Makes `process.platform` answer `platform` until the test ends. Node itself is not affected. */
export function pretendPlatform(context, platform) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { ...real, value: platform });
  context.onTestFinished(() => Object.defineProperty(process, 'platform', real));
}
