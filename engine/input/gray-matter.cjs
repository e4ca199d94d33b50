// Loading gray-matter is a tenth of a start, and few starts read front matter. Only CommonJS can put that off without a promise.

/** @returns {typeof import('gray-matter')} */
exports.grayMatter = () => require('gray-matter');
