// Preloaded into a device process: the real binding, with its fifth read lost to an overflow. Virtual cards cannot overflow.
const load = process.dlopen;
process.dlopen = (module, ...rest) => {
  load(module, ...rest);
  const { create, getDevices } = module.exports;
  module.exports = {
    getDevices,
    create(options) {
      const stream = create(options);
      let reads = 0;
      const read = (bytes) =>
        stream.read(bytes).then((block) => (++reads === 5 ? { err: 'portAudio status - input overflow ' } : block));
      return { start: () => stream.start(), read };
    },
  };
};
