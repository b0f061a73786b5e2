export function createDocument(): Document {
  return document;
}
