// Shared by the status page and the backtest report: Japanese or English, as the reader prefers.

const asked = new URLSearchParams(location.search).get("lang") ?? navigator.language;
export let language = asked.startsWith("ja") ? "ja" : "en";

/** One of a pair of [Japanese, English], or the other where that is empty. */
export const pick = ([ja, en]) => (language === "ja" ? ja || en : en || ja);

export const COMMON_WORDS = {
  unofficial: ["非公式", "Unofficial"],
  disclaimer: [
    "気象庁の基準への到達を示すもので、気象庁の発表ではありません。",
    "This shows where JMA's criteria are reached. It is not a JMA warning.",
  ],
  otherLanguage: ["English", "日本語"],
  advisory: ["注意報", "Advisory"],
  warning: ["警報", "Warning"],
  urgent: ["危険警報", "Urgent"],
  emergency: ["特別警報", "Emergency"],
  nodata: ["データなし", "No data"],
  on_forecast: ["予測による", "on a forecast"],
  on_estimate: ["推定値による", "on an estimate"],
  on_suspect: ["疑わしい値による", "on a suspect value"],
  area: ["市町村", "Area"],
  hazard: ["現象", "Hazard"],
};

/** A function from a word's key to its text, with {0}, {1} and so on filled in. */
export const speaker = (words) => (key, ...values) => pick(words[key]).replace(/\{(\d)\}/g, (_, at) => values[at]);

/** Fills in the page's fixed words and calls `render`, now and whenever the language button is pressed. */
export function speak(say, render) {
  function translate() {
    document.documentElement.lang = language;
    for (const node of document.querySelectorAll("[data-word]")) node.textContent = say(node.dataset.word);
    for (const node of document.querySelectorAll("[data-label]")) {
      node.ariaLabel = say(node.dataset.label);
      if (node.type === "search") node.placeholder = node.ariaLabel;
    }
    render();
  }
  document.getElementById("language").addEventListener("click", () => {
    language = language === "ja" ? "en" : "ja";
    history.replaceState(null, "", `?lang=${language}${location.hash}`);
    translate();
  });
  translate();
}
