/** With `SCL` and `SDA`, the bits of a stored edge's levels. */

/** The slave has this clock's bit. */
export const SLAVES_TURN = 4;
/** The edge is a START. */
export const NEW_MESSAGE = 8;
/** The edge ends the eighth bit of a byte. */
export const NEW_BYTE = 16;

export const FLAG_BITS = 5;
