/** The build gives a Dart file's text. */
declare module '*.dart' {
  const text: string;
  export default text;
}
