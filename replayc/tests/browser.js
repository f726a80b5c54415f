// What the tests use in a report. They act on it as a reader does, through its elements.

const problems = [];
addEventListener('error', event => problems.push(event.message));
addEventListener('securitypolicyviolation',
  event => problems.push(`asked for ${event.blockedURI}`));

const all = selector => [...document.querySelectorAll(selector)];
const texts = selector => all(selector)
  .map(element => element.textContent.trim().replace(/ +/g, ' '));
const rest = () => new Promise(resolve => setTimeout(resolve, 10));

async function click(selector, text = '') {
  all(selector).find(element => element.textContent.includes(text)).click();
  await rest();
}

function type(text) {
  const box = document.querySelector('input[type=search]');
  box.value = text;
  box.dispatchEvent(new Event('input'));
}

function choose(label) {
  const select = document.querySelector('select');
  select.value = label;
  select.dispatchEvent(new Event('change'));
}

// Opens every view, and every pass of every compilation, and calls look() in each.
async function tour(look) {
  const follow = async (selector, inner) => {
    for (let i = 0; i < all(selector).length; i++) {
      all(selector)[i].click();
      await rest();
      look();
      await inner?.();
    }
  };
  await follow('nav a', () => follow('.tabs a', () => follow('.steps a')));
}

async function conclude(test) {
  await rest();
  const result = await test().catch(error => problems.push(error.stack));
  problems.push(...performance.getEntriesByType('resource').map(entry => `loaded ${entry.name}`));
  const json = JSON.stringify({ problems, result })
    .replace(/[<>&\x7f-\uffff]/g, c => '\\u' + c.charCodeAt(0).toString(16).padStart(4, '0'));
  document.body.replaceChildren(Object.assign(document.createElement('pre'),
    { id: 'result', textContent: json }));
}
