/** Gives the Linux bindings of noble and bleno the ways of those for macOS, as read in their lib/mac/src. */

/** `change` gives an event's new arguments, or nothing to hide it. */
function changeEvents(bindings, change) {
  const emit = bindings.emit.bind(bindings);
  bindings.emit = (name, ...args) => {
    const changed = change(name, args);
    return changed !== undefined && emit(name, ...changed);
  };
}

/** Stands for an Objective-C exception, which no JavaScript can catch. */
function abort() {
  process.exit(134);
}

function noble(library) {
  Object.defineProperty(process, 'platform', { value: 'darwin' });
  const bindings = library._bindings;
  const { cancelConnect, disconnect, read, readValue } = bindings;
  let pendingRead = false;
  bindings.cancelConnect = undefined;
  bindings.disconnect = (id) => (id in bindings._handles ? disconnect : cancelConnect).call(bindings, id);
  bindings.read = (...args) => {
    pendingRead = true;
    read.apply(bindings, args);
  };
  bindings.readValue = (...args) => (args[3] === '2904' ? readValue.apply(bindings, args) : abort());
  changeEvents(bindings, (name, args) => {
    if (name === 'discover') return [args[0], '', 'unknown', ...args.slice(3)];
    if (name !== 'read') return ['addressChange', 'onMtu'].includes(name) ? undefined : args;
    const isNotification = args[4] && !pendingRead;
    pendingRead = false;
    return args.with(4, isNotification);
  });
  return library;
}

function bleno(library) {
  const bindings = library._bindings;
  const { setServices } = bindings;
  bindings.startAdvertisingWithEIRData = () => undefined;
  bindings.setServices = (services) => {
    for (const characteristic of services.flatMap(({ characteristics }) => characteristics)) {
      if (characteristic.descriptors.some(({ uuid }) => uuid !== '2901')) abort();
      characteristic.removeAllListeners('readRequest').on('readRequest', (offset, answer) => {
        characteristic.onReadRequest(offset, (error, value) => answer(error, Buffer.from(value)));
      });
    }
    setServices.call(bindings, services);
  };
  const hidden = ['addressChange', 'accept', 'mtuChange', 'disconnect'];
  changeEvents(bindings, (name, args) => (hidden.includes(name) ? undefined : args));
  return library;
}

export const DISGUISES = { '@abandonware/noble': noble, '@abandonware/bleno': bleno };
