function chartOverTime(id, label, unit, decimals, columns, y = {}) {
  const frameAt = new Map(data.points.map((point) => [point.time, point.frame]));
  lineChart(byId(id), {
    series: Object.entries(columns).map(([name, value]) => (
        {name, points: data.points.map((point) => [point.time, value(point)])})),
    x: {label: "Time (s)", tight: true},
    y: {label, ...y},
    height: 200,
    describe: ({x, y: value}) => `frame ${frameAt.get(x)}: ${fixed(value, decimals)} ${unit}`,
  });
}

const psnrColumns = {"Pooled": (point) => point.psnr};
if (data.points[0].frames > 1) psnrColumns["Lowest frame"] = (point) => point.lowest_psnr;
chartOverTime("psnr-chart", "PSNR (dB)", "dB", 2, psnrColumns);
chartOverTime("ssim-chart", "SSIM", "", 4, {"SSIM": (point) => point.ssim});
chartOverTime("bits-chart", "kbit in a frame", "kbit", 2,
              {"Size": (point) => point.bits_per_frame / 1000 || null}, {log: true});

byId("downloads").append(
    saveButton("Save JSON", "quality.json", () => JSON.stringify(data.summary, null, 2)),
    saveButton("Save the charts as CSV", "quality.csv", () => csvText(data.points)));
