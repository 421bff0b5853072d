// What Linux shows of its GPUs before any driver is loaded.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const PCI_DEVICES = "/sys/bus/pci/devices";
const LAYER_FOLDERS = ["/usr/share", "/usr/local/share", "/etc"];

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** False only where no driver could reach a GPU: Linux without a device file for one. */
export function mayHaveGpu(): boolean {
  return (
    process.platform !== "linux" ||
    entriesOf("/dev/dri").some((name) => name.startsWith("renderD")) ||
    // dxg is Windows's GPU as WSL sees it.
    entriesOf("/dev").some((name) => /^(nvidia|nvhost|dxg$|mali|kgsl)/.test(name))
  );
}

/** The PCI addresses of display and 3D controllers. */
export function pciGpus(): string[] {
  return entriesOf(PCI_DEVICES).filter((address) =>
    readFileSync(join(PCI_DEVICES, address, "class"), "utf8").startsWith("0x03"),
  );
}

/** The Vulkan layer that obeys DRI_PRIME, for the drivers of every maker. */
export function hasDeviceSelectLayer(): boolean {
  return LAYER_FOLDERS.some((folder) =>
    existsSync(join(folder, "vulkan/implicit_layer.d/VkLayer_MESA_device_select.json")),
  );
}
