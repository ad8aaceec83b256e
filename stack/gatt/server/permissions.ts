/** What a client may do with an attribute, by its properties and the link's security. */
import { Property, type Attribute, type Requirements } from '../../../gatt-db/table.ts';
import type { Connection, Security } from '../../core/connection.ts';
import { SecurityLevel } from '../../facts/connection.ts';
import { AttError } from '../att/error.ts';
import { describeAttribute } from './local-database.ts';

const OPERATIONS = {
  read: { property: Property.read, requirement: 'read', error: 'read_not_permitted' },
  write: { property: Property.write, requirement: 'write', error: 'write_not_permitted' },
  write_no_response: {
    property: Property.writeWithoutResponse,
    requirement: 'write',
    error: 'write_not_permitted',
  },
} as const;

export type Operation = keyof typeof OPERATIONS;

/** What the link would have to be, and is not. */
export function unmetRequirement(needs: Requirements, security: Security): keyof Requirements | undefined {
  if (needs.authenticated && security.level < SecurityLevel.authenticated) return 'authenticated';
  // UG118 2.5.2: authentication means a bond made with MITM protection, not only such a key.
  if ((needs.bonded || needs.authenticated) && !security.bonded) return 'bonded';
  if (needs.encrypted && security.level < SecurityLevel.encrypted) return 'encrypted';
  return undefined;
}

/** The error for an operation that is not allowed. */
export function denial(
  connection: Connection,
  attribute: Attribute,
  operation: Operation,
): AttError | undefined {
  const { property, requirement, error } = OPERATIONS[operation];
  if ((attribute.properties & property) === 0) {
    return new AttError(
      error,
      attribute.handle,
      `${describeAttribute(attribute)} lacks the ${operation} property`,
    );
  }
  if (requirement === 'write' && attribute.storage === 'constant') {
    return new AttError(error, attribute.handle, `${describeAttribute(attribute)} is constant`);
  }
  return securityDenial(connection, attribute, attribute.requires[requirement]);
}

/**
 * The error tells the client what to do next: encrypt, if there is a key that is not yet in use, or else pair
 * (Core Vol 3, Part C, 10.3.1).
 */
function securityDenial(
  { security, bonding }: Connection,
  attribute: Attribute,
  needs: Requirements,
): AttError | undefined {
  const unmet = unmetRequirement(needs, security);
  if (!unmet) return undefined;
  const hasUnusedKey = security.level === SecurityLevel.none && bonding !== undefined;
  return new AttError(
    hasUnusedKey ? 'insufficient_encryption' : 'insufficient_authentication',
    attribute.handle,
    `${describeAttribute(attribute)} needs a link that is ${unmet}, and this one ${hasUnusedKey ? 'is not yet encrypted with its bond' : 'is not'}`,
  );
}
