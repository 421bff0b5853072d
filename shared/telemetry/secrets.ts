const secrets = new Set<string>();
const mask = "[hidden]";

/** Keeps a token or password out of every later log line and span, whatever field it is in. */
export function hideSecret(secret: string): void {
  if (secret === "") return;
  secrets.add(secret);
  secrets.add(JSON.stringify(secret).slice(1, -1));
}

/** Masks the known secrets, and the credentials in any URL. */
export function withoutSecrets(text: string): string {
  let clean = text.replace(/:\/\/[^\s/"\\]+@/g, `://${mask}@`);
  for (const secret of secrets) clean = clean.replaceAll(secret, mask);
  return clean;
}
