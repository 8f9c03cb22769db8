export const ecosystemSettings = {};
