export const VERSION: string = typeof KERMACK_VERSION === "string" ? KERMACK_VERSION : "unbuilt";
