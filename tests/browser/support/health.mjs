// Apple Health exports made up for tests and the benchmark.

export const APPLE_HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n<HealthData locale="en_GB">\n';
export const APPLE_FOOT = "</HealthData>\n";
const DEVICE = "&lt;&lt;HKDevice: 0x280000000&gt;, name:Apple Watch, manufacturer:Apple Inc., model:Watch, hardware:Watch6,2, software:10.1&gt;";

/**
 * One day's records: 8,000 steps by the watch and fewer by the phone, a resting rate, seven hours of sleep, and heart rates.
 * @param {number} day Days since 2020 began.
 * @param {{ restingBpm?: number, heartRates?: number }} [options]
 */
export function appleDay(day, { restingBpm = 57, heartRates = 3 } = {}) {
  const at = (/** @type {number} */ hour) => `${new Date(Date.UTC(2020, 0, 1 + day) + hour * 3600e3).toISOString().slice(0, 19).replace("T", " ")} +0000`;
  /** @type {(type: string, source: string, from: number, to: number, value: number | string) => string} */
  const record = (type, source, from, to, value) =>
    ` <Record type="HK${type}" sourceName="${source}" sourceVersion="10.1" device="${DEVICE}" creationDate="${at(to)}" startDate="${at(from)}" endDate="${at(to)}" value="${value}"/>\n`;
  const records = [
    record("QuantityTypeIdentifierRestingHeartRate", "Watch", 8, 20, restingBpm),
    record("CategoryTypeIdentifierSleepAnalysis", "Watch", -1, 6, "HKCategoryValueSleepAnalysisAsleepCore"),
  ];
  for (let walk = 0; walk < 40; walk++) {
    const hour = 8 + walk / 4;
    records.push(record("QuantityTypeIdentifierStepCount", "Watch", hour, hour + 0.1, 200), record("QuantityTypeIdentifierStepCount", "Phone", hour, hour + 0.1, 150));
  }
  for (let index = 0; index < heartRates; index++) {
    const hour = (24 * index) / heartRates;
    records.push(record("QuantityTypeIdentifierHeartRate", "Watch", hour, hour, 60 + (index % 30)));
  }
  return records.join("");
}
