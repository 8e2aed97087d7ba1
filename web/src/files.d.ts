// The bundler gives these files as text.

declare module "*.fix" {
  const text: string;
  export default text;
}

declare module "*.lua" {
  const text: string;
  export default text;
}
