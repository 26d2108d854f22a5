const measures = [{measure: "psnr", label: "PSNR (dB)", decimals: 2}, {measure: "ssim", label: "SSIM", decimals: 4}];
for (const {measure, label, decimals} of measures) {
  lineChart(byId(`${measure}-chart`), {
    series: data.codecs.map(({name, points}) => (
        {name, points: points.map((point) => [point.kbps, point[measure]])})),
    x: {label: "Bitrate (kbit/s)", log: true},
    y: {label},
    dots: true,
    height: 380,
    describe: ({name, x, y}) => `${name}: ${fixed(y, decimals)} at ${fixed(x, 1)} kbit/s`,
  });
}

const ratePoints = data.codecs.flatMap(({name, points}) => points.map((point) => ({codec: name, ...point})));
byId("downloads").append(
    saveButton("Save JSON", "codecs.json", () => JSON.stringify(data, null, 2)),
    saveButton("Save CSV", "codecs.csv", () => csvText(ratePoints)));
