// A NATS operator with one account, as `nsc` would make them: signed JWTs and credentials files.
import { nkeys } from "nats";

const encoded = (bytes) => Buffer.from(bytes).toString("base64url");
const UNLIMITED = { subs: -1, data: -1, payload: -1 };

function jwt(issuer, subject, nats, claims = {}) {
  const [iss, sub] = [issuer.getPublicKey(), subject.getPublicKey()];
  const body = { iss, sub, name: nats.type, iat: 1, nats: { ...nats, version: 2 }, ...claims };
  const parts = [{ typ: "JWT", alg: "ed25519-nkey" }, body];
  const signed = parts.map((part) => encoded(JSON.stringify(part))).join(".");
  return `${signed}.${encoded(issuer.sign(Buffer.from(signed)))}`;
}

/** `config` is for nats-server. `credentials(claims)` gives the file of a new user of the account. */
export function natsOperator() {
  const operator = nkeys.createOperator();
  const [system, account] = [nkeys.createAccount(), nkeys.createAccount()];
  const preload = (keys, limits) =>
    `${keys.getPublicKey()}: "${jwt(operator, keys, { type: "account", limits })}"`;
  const jetStream = { mem_storage: -1, disk_storage: -1, streams: -1, consumer: -1 };
  const config = `
    operator: "${jwt(operator, operator, { type: "operator" })}"
    system_account: ${system.getPublicKey()}
    resolver: MEMORY
    resolver_preload: {
      ${preload(system, { ...UNLIMITED, conn: -1 })}
      ${preload(account, { ...UNLIMITED, conn: -1, ...jetStream })}
    }`;
  const credentials = (claims) => {
    const user = nkeys.createUser();
    return [
      "-----BEGIN NATS USER JWT-----",
      jwt(account, user, { type: "user", ...UNLIMITED }, claims),
      "------END NATS USER JWT------\n",
      "-----BEGIN USER NKEY SEED-----",
      Buffer.from(user.getSeed()).toString(),
      "------END USER NKEY SEED------\n",
    ].join("\n");
  };
  return { config, credentials };
}
