import { BlockList, isIP } from "node:net";

export interface Address {
  host: string;
  port: number;
}

/** Reads HOST:PORT or [IPV6]:PORT. A bare :PORT means every interface. */
export function parseAddress(text: string): Address | undefined {
  const parts = /^(?:\[([0-9a-f:.]+)\]|([\w.-]*)):(\d{1,5})$/i.exec(text);
  if (!parts || Number(parts[3]) > 65_535) return undefined;
  return { host: parts[1] ?? (parts[2] || "0.0.0.0"), port: Number(parts[3]) };
}

export function addressText({ host, port }: Address): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLoopback(host: string): boolean {
  if (!isIP(host)) return host.toLowerCase() === "localhost";
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return loopback.check(host, isIP(host) === 6 ? "ipv6" : "ipv4");
}
