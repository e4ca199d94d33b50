// What a file is for, told from its path alone. Paths start at the repository's root and have forward slashes.

const TEST_FOLDER = /(^|\/)(tests?|__tests__|specs?|e2e|testdata|__snapshots__|__mocks__|__fixtures__|fixtures)\//i;
const TEST_NAME =
  /(^|\/)(tests?\.\w+|test[_-][^/]+|conftest\.py|[^/]+[._-](test|spec|tst|test-d|cy|e2e)\.\w+|[^/]+_tests\.\w+|[^/]+[a-z]Tests?\.(java|kt|cs|php|swift))$/;
const CODE = /\.([cm]?[jt]sx?|vue|svelte|py|go|rs|java|kt|scala|rb|php|cs|swift|c|cc|cpp|sh)$/i;
const NO_LOGIC = /\.d\.[cm]?ts$|\.config\.\w+$|(^|\/)(__init__\.py|setup\.py|types\.ts)$/;

/** A test, or something that only tests use, such as a fixture or a snapshot. */
export const isTestFile = (file: string): boolean => TEST_FOLDER.test(file) || TEST_NAME.test(file);

/** Code that is the product: no test, declaration or tool's settings. */
export const isSourceFile = (file: string): boolean => CODE.test(file) && !NO_LOGIC.test(file) && !isTestFile(file);
