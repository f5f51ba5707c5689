// `oceos-node/dma`: the DMADRV calls.
export * from './drivers/dma/calls.js';
export * from './drivers/dma/constants.js';
export type { Descriptor } from './drivers/dma/descriptors.js';
export type { Callback } from './drivers/dma/driver.js';
export type { Pointer } from './drivers/dma/places.js';
