/** What each command does. A handler gives back what follows the status and any handle, or throws. */
import { addressBytes, readAddress } from '../address.ts';
import { aes } from '../base/aes.ts';
import { pack, reversed, uint16 } from '../base/bytes.ts';
import { RAND_BYTES } from '../link.ts';
import { ACL_BUFFERS, ACL_PACKET_BYTES } from './acl.ts';
import { ACCEPT_LIST_SIZE } from './addresses.ts';
import { ADVERTISING_POWER_DBM } from './advertising.ts';
import type { CommandName } from './commands.ts';
import { readPhyPreference } from './connections.ts';
import { limitBytes, LONGEST, readLimit } from './data-length.ts';
import * as information from './information.ts';
import { flag, readTypedAddress } from './parameters.ts';
import type { ControllerState } from './state.ts';

type Handler<Result> = (state: ControllerState, parameters: Buffer) => Result;

const KEY_BYTES = 16;
/** The size and the number of buffers for synchronous data. */
const NO_SYNCHRONOUS = 0;

export const handlers: Readonly<Record<Exclude<CommandName, 'Reset'>, Handler<Buffer> | Handler<void>>> = {
  // Start-up
  Set_Event_Mask: ({ host }, parameters) => {
    host.mask = parameters.readBigUInt64LE();
  },
  LE_Set_Event_Mask: ({ host }, parameters) => {
    host.leMask = parameters.readBigUInt64LE();
  },
  Read_LE_Host_Support: ({ leHostSupport }) => uint16(Number(leHostSupport)),
  Write_LE_Host_Support: (state, parameters) => {
    state.leHostSupport = flag('LE_Supported_Host', parameters.readUInt8(0));
  },
  Read_Local_Name: ({ localName }) => localName,
  Write_Local_Name: (state, parameters) => {
    state.localName = Buffer.from(parameters);
  },
  Read_Local_Version_Information: () => information.VERSION,
  Read_Local_Supported_Commands: () => information.SUPPORTED_COMMANDS,
  Read_Local_Supported_Features: () => information.LMP_FEATURES,
  LE_Read_Local_Supported_Features: () => information.LE_FEATURES,
  LE_Read_Supported_States: () => information.LE_STATES,
  Read_Buffer_Size: () =>
    pack(uint16(ACL_PACKET_BYTES), NO_SYNCHRONOUS, uint16(ACL_BUFFERS), uint16(NO_SYNCHRONOUS)),
  LE_Read_Buffer_Size: () => pack(uint16(ACL_PACKET_BYTES), ACL_BUFFERS),

  // Addresses
  Read_BD_ADDR: ({ addresses }) => addressBytes(addresses.public),
  LE_Set_Random_Address: (state, parameters) => state.setRandomAddress(readAddress(parameters)),
  LE_Read_Filter_Accept_List_Size: () => pack(ACCEPT_LIST_SIZE),
  LE_Clear_Filter_Accept_List: (state) => state.idleAcceptList().clear(),
  LE_Add_Device_To_Filter_Accept_List: (state, parameters) =>
    state.idleAcceptList().add(readTypedAddress('Address_Type', parameters, 1)),
  LE_Remove_Device_From_Filter_Accept_List: (state, parameters) =>
    state.idleAcceptList().remove(readTypedAddress('Address_Type', parameters, 1)),

  // Advertising, scanning and initiating
  LE_Set_Advertising_Parameters: ({ advertising }, parameters) => advertising.setParameters(parameters),
  LE_Read_Advertising_Channel_Tx_Power: () => pack(ADVERTISING_POWER_DBM),
  LE_Set_Advertising_Data: ({ advertising }, parameters) => advertising.setContent('data', parameters),
  LE_Set_Scan_Response_Data: ({ advertising }, parameters) =>
    advertising.setContent('scanResponse', parameters),
  LE_Set_Advertising_Enable: ({ advertising }, parameters) =>
    advertising.enable(flag('Advertising_Enable', parameters.readUInt8(0))),
  LE_Set_Scan_Parameters: ({ scanning }, parameters) => scanning.setParameters(parameters),
  LE_Set_Scan_Enable: ({ scanning }, parameters) => scanning.enable(parameters),
  LE_Create_Connection: ({ initiating }, parameters) => initiating.start(parameters),
  LE_Create_Connection_Cancel: ({ initiating }) => initiating.cancel(),

  // Connections
  Disconnect: ({ connections }, parameters) =>
    connections.namedBy(parameters).disconnect(parameters.readUInt8(2)),
  LE_Connection_Update: ({ connections }, parameters) => connections.namedBy(parameters).update(parameters),
  Read_RSSI: ({ connections }, parameters) => pack(connections.namedBy(parameters).link.rssiDbm),
  LE_Read_Channel_Map: ({ connections }, parameters) => connections.namedBy(parameters).link.channelMap,
  LE_Read_Remote_Features: ({ connections }, parameters) =>
    connections.namedBy(parameters).readRemoteFeatures(),
  Read_Remote_Version_Information: ({ connections }, parameters) =>
    connections.namedBy(parameters).readRemoteVersion(),
  LE_Remote_Connection_Parameter_Request_Reply: ({ connections }, parameters) =>
    connections.namedBy(parameters).grantTiming(parameters),
  LE_Remote_Connection_Parameter_Request_Negative_Reply: ({ connections }, parameters) =>
    connections.namedBy(parameters).rejectTiming(parameters.readUInt8(2)),

  // Data length and PHY
  LE_Read_Maximum_Data_Length: () => pack(limitBytes(LONGEST), limitBytes(LONGEST)),
  LE_Read_Suggested_Default_Data_Length: ({ connections }) => limitBytes(connections.suggestedLimit),
  LE_Write_Suggested_Default_Data_Length: ({ connections }, parameters) => {
    connections.suggestedLimit = readLimit(parameters);
  },
  LE_Set_Data_Length: ({ connections }, parameters) =>
    connections.namedBy(parameters).setDataLength(readLimit(parameters.subarray(2))),
  LE_Read_PHY: ({ connections }, parameters) => connections.namedBy(parameters).phys(),
  LE_Set_Default_PHY: ({ connections }, parameters) => {
    connections.phyPreference = readPhyPreference(parameters);
  },
  LE_Set_PHY: ({ connections }, parameters) =>
    connections
      .namedBy(parameters)
      .updatePhy(readPhyPreference(parameters.subarray(2), parameters.readUInt16LE(5))),

  // Encryption
  LE_Encrypt: (_, parameters) =>
    aes(reversed(parameters.subarray(0, KEY_BYTES)), reversed(parameters.subarray(KEY_BYTES))).reverse(),
  LE_Rand: ({ random }) => random.bytes(RAND_BYTES),
  LE_Enable_Encryption: ({ connections }, parameters) => connections.namedBy(parameters).encrypt(parameters),
  LE_Long_Term_Key_Request_Reply: ({ connections }, parameters) =>
    connections.namedBy(parameters).provideKey(parameters.subarray(2)),
  LE_Long_Term_Key_Request_Negative_Reply: ({ connections }, parameters) =>
    connections.namedBy(parameters).provideKey(undefined),
};
