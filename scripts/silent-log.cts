export = (): (() => void) => () => {};
