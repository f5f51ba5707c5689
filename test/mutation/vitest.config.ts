import { safepoints } from 'oceos-node/vitest';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  plugins: [safepoints()],
  test: {
    include: ['test/mutation/suite.ts'],
    env: { OCEOS_TEST_CLOCKS: 'virtual' },
    testTimeout: 3000,
  },
});
