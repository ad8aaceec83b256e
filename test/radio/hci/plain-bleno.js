/** An ordinary bleno program. It serves a text, and a value each to whoever subscribes. */
import bleno from '@abandonware/bleno';

const [serviceUuid, textUuid, notifiedUuid, indicatedUuid] = process.argv.slice(2);
let text = Buffer.from('from bleno');

const characteristics = [
  new bleno.Characteristic({
    uuid: textUuid,
    properties: ['read', 'write'],
    onReadRequest: (offset, answer) => answer(0, text.subarray(offset)),
    onWriteRequest: (value, _offset, _withoutResponse, answer) => {
      if (value.length === 0) return answer(0x80);
      text = value;
      answer(0);
    },
  }),
  new bleno.Characteristic({
    uuid: notifiedUuid,
    properties: ['notify'],
    onSubscribe: (_, push) => push(Buffer.from('notified')),
  }),
  new bleno.Characteristic({
    uuid: indicatedUuid,
    properties: ['indicate'],
    onSubscribe: (_, push) => push(Buffer.from('indicated')),
    onIndicate: () => process.send({ action: 'confirmed' }),
  }),
];

bleno.on('stateChange', () => {
  bleno.setServices([new bleno.PrimaryService({ uuid: serviceUuid, characteristics })]);
  bleno.startAdvertising('bleno', [serviceUuid]);
});
bleno.on('disconnect', (address) => process.send({ action: 'disconnected', result: address }));
process.on('disconnect', () => process.exit());
