declare module "*.epi" {
  const text: string;
  export default text;
}

/** The package's version, put in by the build. */
declare const KERMACK_VERSION: string | undefined;
