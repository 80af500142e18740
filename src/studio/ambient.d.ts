declare module "*.css";

declare module "*.csv?raw" {
  const text: string;
  export default text;
}

/** Put in by the build, for the service worker: every file of the site, and a digest of them. */
declare const STUDIO_FILES: string[];
declare const STUDIO_EDITION: string;

declare module "*.svg" {
  const address: string;
  export default address;
}
