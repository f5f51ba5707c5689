# Stryker's instrumented source does not type-check. Bundled, it loads faster for each mutant.
tsc --noCheck && node scripts/bundle.js
