// Checks every kind of page for overflow and for faults of accessibility: wide and narrow, light and dark, and with
// all its collapsed parts opened.
import { audit, catalogue } from "./support.js";

const test = catalogue();

const PAGES = {
  "home": "/",
  "home in English": "/?lang=en",
  "results with chips": "/?q=水利&kind=archive&from=1900&to=1999",
  "results with a map, in English": "/?kind=map&bbox=100,20,125,45&lang=en",
  "a class": "/?class=clc:P",
  "relaxed results": "/?q=水利+恐龙蛋糕",
  "results under another name": "/?q=Peking",
  "no results": "/?q=水利&from=1400&to=1401",
  "a fonds": "/records/q001-0001",
  "an archival item, in English": "/records/g003-0022?lang=en",
  "a book": "/records/book-0001",
  "a map": "/records/T9000001",
  "a withdrawn standard": "/records/BZ900001",
  "a finding aid": "/finding-aid/q001-0001",
  "an empty reading list": "/list",
  "the advanced form": "/advanced",
  "the advanced form in English": "/advanced?lang=en",
  "A to Z": "/browse/creator?letter=l",
};

async function auditUnfolded(page) {
  if (await page.locator(".map").count()) await page.waitForSelector(".map[data-cells]");
  await page.evaluate(() => {
    for (const details of document.querySelectorAll("details:not(.menu)")) details.open = true;
    document.getElementById("shows-filters")?.click();
  });
  await audit(page);
}

for (const [name, address] of Object.entries(PAGES)) test(name, address, auditUnfolded);

test("a missing record", "/records/none", audit, { isExpected: (fault) => fault.includes("status of 404") });
test("a wrong filter", "/?bbox=wrong", audit, { isExpected: (fault) => fault.includes("status of 400") });
