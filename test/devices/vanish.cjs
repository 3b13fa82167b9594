// Preloaded into a device process: the real binding, on a rig whose card "first" goes as soon as PortAudio has listed it
// for opening.
// Each later card then moves up one place in any new list, as when another program opens a real card.
const { rmSync } = process.getBuiltinModule('node:fs');
const { dirname, join } = process.getBuiltinModule('node:path');

const load = process.dlopen;
process.dlopen = (module, ...rest) => {
  load(module, ...rest);
  const { create, getDevices } = module.exports;
  let isOpening = false;
  module.exports = {
    getDevices() {
      const devices = getDevices();
      if (isOpening) rmSync(join(dirname(process.env.ALSA_CONFIG_PATH), 'first/socket'), { force: true });
      return devices;
    },
    create(options) {
      const wouldFreezeList = options.inOptions && options.outOptions;
      isOpening = true;
      if (wouldFreezeList && process.env.LIST_THAWS) throw new Error('refused before PortAudio was started');
      return create(options);
    },
  };
};
