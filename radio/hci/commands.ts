/** The commands that the controller knows, each declared once (Core Vol 4, Part E, 7). */

interface Declaration {
  readonly opcode: number;
  /** The length of its parameters. */
  readonly takes: number;
  /** The length of what follows the status in Command Complete, or else that Command Status answers it. */
  readonly returns: number | 'status';
  /** Whether what it returns starts with the Connection_Handle that it was given. */
  readonly returnsHandle?: true;
  /** Its octet and bit in Supported_Commands (6.27). */
  readonly listedAt?: readonly [octet: number, bit: number];
}

// prettier-ignore
const declarations = {
  Disconnect:                               { opcode: 0x0406, takes: 3,  returns: 'status', listedAt: [0, 5] },
  Read_Remote_Version_Information:          { opcode: 0x041d, takes: 2,  returns: 'status', listedAt: [2, 7] },
  Set_Event_Mask:                           { opcode: 0x0c01, takes: 8,  returns: 0,  listedAt: [5, 6] },
  Reset:                                    { opcode: 0x0c03, takes: 0,  returns: 0,  listedAt: [5, 7] },
  Write_Local_Name:                         { opcode: 0x0c13, takes: 248, returns: 0, listedAt: [7, 0] },
  Read_Local_Name:                          { opcode: 0x0c14, takes: 0,  returns: 248, listedAt: [7, 1] },
  Read_LE_Host_Support:                     { opcode: 0x0c6c, takes: 0,  returns: 2,  listedAt: [24, 5] },
  Write_LE_Host_Support:                    { opcode: 0x0c6d, takes: 2,  returns: 0,  listedAt: [24, 6] },
  Read_Local_Version_Information:           { opcode: 0x1001, takes: 0,  returns: 8,  listedAt: [14, 3] },
  Read_Local_Supported_Commands:            { opcode: 0x1002, takes: 0,  returns: 64 },
  Read_Local_Supported_Features:            { opcode: 0x1003, takes: 0,  returns: 8,  listedAt: [14, 5] },
  Read_Buffer_Size:                         { opcode: 0x1005, takes: 0,  returns: 7,  listedAt: [14, 7] },
  Read_BD_ADDR:                             { opcode: 0x1009, takes: 0,  returns: 6,  listedAt: [15, 1] },
  Read_RSSI:                                { opcode: 0x1405, takes: 2,  returns: 3,  listedAt: [15, 5], returnsHandle: true },
  LE_Set_Event_Mask:                        { opcode: 0x2001, takes: 8,  returns: 0,  listedAt: [25, 0] },
  LE_Read_Buffer_Size:                      { opcode: 0x2002, takes: 0,  returns: 3,  listedAt: [25, 1] },
  LE_Read_Local_Supported_Features:         { opcode: 0x2003, takes: 0,  returns: 8,  listedAt: [25, 2] },
  LE_Set_Random_Address:                    { opcode: 0x2005, takes: 6,  returns: 0,  listedAt: [25, 4] },
  LE_Set_Advertising_Parameters:            { opcode: 0x2006, takes: 15, returns: 0,  listedAt: [25, 5] },
  LE_Read_Advertising_Channel_Tx_Power:     { opcode: 0x2007, takes: 0,  returns: 1,  listedAt: [25, 6] },
  LE_Set_Advertising_Data:                  { opcode: 0x2008, takes: 32, returns: 0,  listedAt: [25, 7] },
  LE_Set_Scan_Response_Data:                { opcode: 0x2009, takes: 32, returns: 0,  listedAt: [26, 0] },
  LE_Set_Advertising_Enable:                { opcode: 0x200a, takes: 1,  returns: 0,  listedAt: [26, 1] },
  LE_Set_Scan_Parameters:                   { opcode: 0x200b, takes: 7,  returns: 0,  listedAt: [26, 2] },
  LE_Set_Scan_Enable:                       { opcode: 0x200c, takes: 2,  returns: 0,  listedAt: [26, 3] },
  LE_Create_Connection:                     { opcode: 0x200d, takes: 25, returns: 'status', listedAt: [26, 4] },
  LE_Create_Connection_Cancel:              { opcode: 0x200e, takes: 0,  returns: 0,  listedAt: [26, 5] },
  LE_Read_Filter_Accept_List_Size:          { opcode: 0x200f, takes: 0,  returns: 1,  listedAt: [26, 6] },
  LE_Clear_Filter_Accept_List:              { opcode: 0x2010, takes: 0,  returns: 0,  listedAt: [26, 7] },
  LE_Add_Device_To_Filter_Accept_List:      { opcode: 0x2011, takes: 7,  returns: 0,  listedAt: [27, 0] },
  LE_Remove_Device_From_Filter_Accept_List: { opcode: 0x2012, takes: 7,  returns: 0,  listedAt: [27, 1] },
  LE_Connection_Update:                     { opcode: 0x2013, takes: 14, returns: 'status', listedAt: [27, 2] },
  LE_Read_Channel_Map:                      { opcode: 0x2015, takes: 2,  returns: 7,  listedAt: [27, 4], returnsHandle: true },
  LE_Read_Remote_Features:                  { opcode: 0x2016, takes: 2,  returns: 'status', listedAt: [27, 5] },
  LE_Encrypt:                               { opcode: 0x2017, takes: 32, returns: 16, listedAt: [27, 6] },
  LE_Rand:                                  { opcode: 0x2018, takes: 0,  returns: 8,  listedAt: [27, 7] },
  LE_Enable_Encryption:                     { opcode: 0x2019, takes: 28, returns: 'status', listedAt: [28, 0] },
  LE_Long_Term_Key_Request_Reply:           { opcode: 0x201a, takes: 18, returns: 2,  listedAt: [28, 1], returnsHandle: true },
  LE_Long_Term_Key_Request_Negative_Reply:  { opcode: 0x201b, takes: 2,  returns: 2,  listedAt: [28, 2], returnsHandle: true },
  LE_Read_Supported_States:                 { opcode: 0x201c, takes: 0,  returns: 8,  listedAt: [28, 3] },
  LE_Remote_Connection_Parameter_Request_Reply:
                                            { opcode: 0x2020, takes: 14, returns: 2,  listedAt: [33, 4], returnsHandle: true },
  LE_Remote_Connection_Parameter_Request_Negative_Reply:
                                            { opcode: 0x2021, takes: 3,  returns: 2,  listedAt: [33, 5], returnsHandle: true },
  LE_Set_Data_Length:                       { opcode: 0x2022, takes: 6,  returns: 2,  listedAt: [33, 6], returnsHandle: true },
  LE_Read_Suggested_Default_Data_Length:    { opcode: 0x2023, takes: 0,  returns: 4,  listedAt: [33, 7] },
  LE_Write_Suggested_Default_Data_Length:   { opcode: 0x2024, takes: 4,  returns: 0,  listedAt: [34, 0] },
  LE_Read_Maximum_Data_Length:              { opcode: 0x202f, takes: 0,  returns: 8,  listedAt: [35, 3] },
  LE_Read_PHY:                              { opcode: 0x2030, takes: 2,  returns: 4,  listedAt: [35, 4], returnsHandle: true },
  LE_Set_Default_PHY:                       { opcode: 0x2031, takes: 3,  returns: 0,  listedAt: [35, 5] },
  LE_Set_PHY:                               { opcode: 0x2032, takes: 7,  returns: 'status', listedAt: [35, 6] },
} as const satisfies Record<string, Declaration>;

export type CommandName = keyof typeof declarations;
export const commands: Readonly<Record<CommandName, Declaration>> = declarations;

const NAMES = new Map(Object.entries(commands).map(([name, { opcode }]) => [opcode, name as CommandName]));

export function commandName(opcode: number): CommandName | undefined {
  return NAMES.get(opcode);
}
