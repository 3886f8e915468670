#include <gtest/gtest.h>
#include <png.h>
#include <vtkBase64Utilities.h>
#include <vtkSmartPointer.h>
#include <vtkXMLDataElement.h>
#include <vtkXMLUtilities.h>

#include <cmath>
#include <random>
#include <set>
#include <sstream>

#include "drawing/markup.h"
#include "drawing/page.h"
#include "drawing/svg.h"
#include "results/plan_view.h"
#include "support/meshes.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

const std::string awkward = R"(=1+1 <script>alert("x")</script> & 'é', {})";

/// A figure as an XML parser reads it.
struct Drawing {
  explicit Drawing(const std::string& svg) {
    root.TakeReference(vtkXMLUtilities::ReadElementFromString(svg.c_str(), VTK_ENCODING_UTF_8));
    EXPECT_NE(root, nullptr) << "not well-formed: " << svg.substr(0, 2000);
    if (root != nullptr) collect(root);
  }
  void collect(vtkXMLDataElement* element) {
    elements.push_back(element);
    for (int i = 0; i < element->GetNumberOfNestedElements(); ++i) collect(element->GetNestedElement(i));
  }
  /// The first element with this text, or with this value of some attribute.
  [[nodiscard]] vtkXMLDataElement* find(const std::string& words) const {
    for (vtkXMLDataElement* element : elements) {
      if (element->GetCharacterData() != nullptr && element->GetCharacterData() == words) return element;
      for (int i = 0; i < element->GetNumberOfAttributes(); ++i)
        if (element->GetAttributeValue(i) == words) return element;
    }
    return nullptr;
  }
  [[nodiscard]] double number(const std::string& words, const char* attribute) const {
    vtkXMLDataElement* element = find(words);
    return element == nullptr ? NAN : std::stod(element->GetAttribute(attribute));
  }

  vtkSmartPointer<vtkXMLDataElement> root;
  std::vector<vtkXMLDataElement*> elements;
};

/// The colour of a map's cells at shares of its width and of its height from the top.
Colour colour_at(const std::string& svg, double across, double down, int panel = 0) {
  std::size_t start = 0;
  for (int image = 0; image <= panel; ++image) start = svg.find("base64,", start) + 7;
  const std::vector<unsigned char> letters(&svg[start], &svg[svg.find('"', start)]);
  std::vector<unsigned char> bytes(letters.size());
  bytes.resize(vtkBase64Utilities::DecodeSafely(letters.data(), letters.size(), bytes.data(), bytes.size()));
  png_image image{.version = PNG_IMAGE_VERSION};
  EXPECT_NE(png_image_begin_read_from_memory(&image, bytes.data(), bytes.size()), 0);
  image.format = PNG_FORMAT_RGB;
  std::vector<Colour> pixels(image.width * image.height);
  EXPECT_NE(png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr), 0);
  return pixels.at(static_cast<std::size_t>(down * image.height) * image.width +
                   static_cast<std::size_t>(across * image.width));
}

std::vector<std::vector<std::string>> split(const std::string& csv) {
  std::vector<std::vector<std::string>> rows;
  std::istringstream lines(csv);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line + ',');
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) rows.back().push_back(cell);
  }
  return rows;
}

TEST(Markup, TextThatASpreadsheetWouldRunIsMarkedAsText) {
  EXPECT_EQ(csv_text("smooth"), "smooth");
  EXPECT_EQ(csv_text("a-b=c"), "a-b=c");
  EXPECT_EQ(csv_text("a,\"b\""), R"("a,""b""")");
  for (const std::string formula : {"=A1", "+1", "-1+2", "@SUM(A1)", " =A1", "\t=A1"})
    EXPECT_EQ(csv_text(formula), "\"'" + formula + '"');
  EXPECT_EQ(csv_number(-1.5), "-1.5");
  EXPECT_EQ(csv_number(NAN), "");
}

TEST(Plot, ReynoldsNumbersOnANarrowLogarithmicAxisGetEvenStepsWithRoomForEachLabel) {
  const svg::Scale scale{.low = 9200, .high = 27000, .from = 0, .to = 390, .logarithmic = true};
  std::vector<std::string> labels;
  for (const svg::Tick& tick : svg::bottom_ticks(scale)) labels.push_back(tick.label);
  EXPECT_EQ(labels, (std::vector<std::string>{"10000", "15000", "20000", "25000"}));
}

TEST(Plot, PointsLieAtTheTicksOfTheirValuesOnLinearAndLogarithmicAxes) {
  const Drawing drawing(to_svg(Plot{{"Re", "", true}, {"Nu"}, {{"", {10, 1000, 100}, {0, 8, 6}}}}));
  ASSERT_NE(drawing.find("#0072b2"), nullptr);
  std::istringstream path(drawing.find("#0072b2")->GetAttribute("d"));
  for (const auto& [x_label, y_label] : {std::pair("10", "0"), {"1000", "8"}, {"100", "6"}}) {
    char command = 0;
    double x = 0, y = 0;
    path >> command >> x >> y;
    EXPECT_NEAR(x, drawing.number(x_label, "x"), 0.11);
    EXPECT_NEAR(y, drawing.number(y_label, "y") - 4.5, 0.11);
  }
  EXPECT_NEAR(2 * drawing.number("100", "x"), drawing.number("10", "x") + drawing.number("1000", "x"), 0.3);
  EXPECT_LT(drawing.number("8", "y"), drawing.number("0", "y"));
}

TEST(Plot, ItsTableHoldsEveryPointWithUnitsAndErrors) {
  const Plot plot{{"x", "mm"},
                  {"HTC", "W/(m2 K)"},
                  {{"=a", {1, 2}, {30.5, NAN}, Series::Style::markers, {0.5, 1}}, {"b", {3}, {-4}}}};
  EXPECT_EQ(to_csv(plot),
            "series,x [mm],HTC [W/(m2 K)],HTC error [W/(m2 K)]\n\"'=a\",1,30.5,0.5\n\"'=a\",2,,1\nb,3,-4,\n");
  EXPECT_NE(Drawing(to_svg(plot)).find("HTC [W/(m² K)]"), nullptr);
}

TEST(Plot, AnyValuesGiveAWellFormedFigureOfFiniteNumbers) {
  std::mt19937 random(6);
  const std::vector<double> pool{0, 1, 1, 1 + 1e-15, -1, 1e-30, 1e30, 1e308, -1e308, 5e-324, NAN, INFINITY};
  for (int trial = 0; trial < 300; ++trial) {
    Series series{.label = "s", .style = static_cast<Series::Style>(random() % 4)};
    for (auto count = random() % 5; count > 0; --count)
      for (auto* values : {&series.x, &series.y, &series.y_error, &series.x_error})
        values->push_back(pool[random() % pool.size()]);
    const std::string svg = to_svg(Plot{{"x", "", trial % 2 == 0}, {"y", "", trial % 3 == 0}, {series}});
    ASSERT_EQ(svg.find("nan"), std::string::npos) << svg;
    ASSERT_EQ(svg.find("inf"), std::string::npos) << svg;
    ASSERT_NE(Drawing(svg).find("s"), nullptr);
  }
}

TEST(Plot, NoTwoLinesDifferByColourAlone) {
  Plot plot{{"x"}, {"y"}};
  for (int k = 0; k < 12; ++k)
    plot.series.push_back(
        {"", {0, 1}, {1.0 * k, 2.0 * k}, k % 3 == 2 ? Series::Style::dashed : Series::Style::line});
  const Drawing drawing(to_svg(plot));
  std::set<std::string> in_grey;
  for (vtkXMLDataElement* element : drawing.elements)
    if (const char* width = element->GetAttribute("stroke-width")) {
      const char* dashes = element->GetAttribute("stroke-dasharray");
      in_grey.insert(std::string(width) + " " + (dashes == nullptr ? "" : dashes));
    }
  EXPECT_EQ(in_grey.size(), plot.series.size());
}

TEST(Plot, NearlyEqualValuesDoNotFillTheAxisAndALevelIsAlwaysShown) {
  Plot plot{{"Re"}, {"TPF"}, {{"", {10, 20}, {1.155, 1.159}}}};
  std::istringstream path(Drawing(to_svg(plot)).find("#0072b2")->GetAttribute("d"));
  char command = 0;
  double x = 0, first = 0, second = 0;
  path >> command >> x >> first >> command >> x >> second;
  EXPECT_LT(first - second, 25) << "of 250 pixels";
  EXPECT_EQ(Drawing(to_svg(plot)).find("1.00"), nullptr);
  plot.level = 1;
  EXPECT_NE(Drawing(to_svg(plot)).find("1.00"), nullptr);
}

TEST(Plot, ASeriesBelowHasAScaleOfItsOwn) {
  const Plot plot{
      {"x"}, {"y"}, {{"a", {0, 1}, {30, 35}}, {.label = "b", .x = {0, 1}, .y = {1000, 5000}, .below = true}}};
  const Drawing drawing(to_svg(plot));
  EXPECT_GT(drawing.number("30", "y") - drawing.number("35", "y"), 100);
  EXPECT_GT(drawing.number("5000", "y"), drawing.number("30", "y"));
}

TEST(Page, ExponentsAndIndicesAreSetAsSuchButStayPlainInTables) {
  const Scratch folder;
  Page page(folder.path(), "", {});
  page.paragraph("Re" + raised("0.8") + " a^2 f" + lowered("<0>"));
  page.figure("a", "", Plot{{"f" + lowered("0")}, {"Re" + raised("m")}, {{"s", {1}, {2}}}});
  page.save();
  const std::string html = read_bytes(folder.path() / "report.html");
  EXPECT_NE(html.find("Re<sup>0.8</sup> a^2 f<sub>&lt;0&gt;</sub>"), std::string::npos);
  const Drawing drawing(read_bytes(folder.path() / "figures/a.svg"));
  EXPECT_LT(drawing.number("m", "dy"), 0);
  EXPECT_EQ(read_bytes(folder.path() / "figures/a.csv"), "series,f0,Re^m\ns,1,2\n");
}

TEST(FieldMap, BothColourScalesGetLighterAllTheWaySoThatGreyPrintKeepsThem) {
  // The luma of ITU-R BT.601.
  const auto grey = [](Colour colour) {
    return 0.299 * colour.red + 0.587 * colour.green + 0.114 * colour.blue;
  };
  for (const auto scale : {colour_map, diverging_colour_map})
    for (int step = 0; step < 20; ++step)
      EXPECT_GT(grey(scale((step + 1) / 20.0)) - grey(scale(step / 20.0)), 3) << step;
}

TEST(FieldMap, AFieldIsInterpolatedBetweenItsCellsAndAnImageIsNot) {
  FieldMap map{{"x"}, {"y"}, {"h"}, 2, 1, {0, 0}, {2, 1}, {0, 1}};
  EXPECT_EQ(colour_at(to_svg(map), 0.45, 0.5), colour_map(0));
  map.smooth = true;
  EXPECT_NEAR(colour_at(to_svg(map), 0.5, 0.5).green, colour_map(0.5).green, 3);
  EXPECT_EQ(colour_at(to_svg(map), 0.2, 0.5), colour_map(0));
}

TEST(FieldMap, ThePanelsOfASheetShareOneScale) {
  const auto panel = [](int column, float first, float second) {
    return MapSheet::Panel{awkward, 0, column, {{"x"}, {"y"}, {"h"}, 2, 1, {0, 0}, {2, 1}, {first, second}}};
  };
  const std::string svg = to_svg(MapSheet{{panel(0, 10, 20), panel(1, 20, 30)}});
  EXPECT_EQ(colour_at(svg, 0.1, 0.5, 0), colour_map(0));
  EXPECT_EQ(colour_at(svg, 0.9, 0.5, 0), colour_map(0.5));
  EXPECT_EQ(colour_at(svg, 0.1, 0.5, 1), colour_map(0.5));
  EXPECT_EQ(colour_at(svg, 0.9, 0.5, 1), colour_map(1));
  EXPECT_NE(Drawing(svg).find(awkward), nullptr);
}

TEST(FieldMap, ANeutralValueIsTheMiddleOfTheScaleOnlyIfValuesLieOnBothSidesOfIt) {
  const Axis both = with_colour_limits({}, {0.9F, 1.5F}, 1), above = with_colour_limits({}, {1.25F, 1.5F}, 1);
  EXPECT_EQ(std::pair(*both.low, *both.high), std::pair(0.5, 1.5));
  EXPECT_EQ(std::pair(*above.low, *above.high), std::pair(1.25, 1.5));
}

TEST(FieldMap, ASurfaceIsSeenFromAboveWithItsHiddenPartMarked) {
  const Mesh mesh = box_mesh({0, 0.01, 0.02, 0.03, 0.04}, {0, 0.01, 0.02}, {-0.01, 0});
  const Surface surface = extract_surface(mesh, select_faces(mesh, {{"wetted"}}, ""));
  std::vector<double> field(surface.corner_count), seen(surface.corner_count);
  for (std::size_t corner = 0; corner < field.size(); ++corner) {
    field[corner] = 1000 * (surface.nodes[corner].x + 10 * surface.nodes[corner].y);
    seen[corner] = surface.nodes[corner].x < 0.035 ? 1 : 0;
  }
  FieldMap map = PlanView(surface, 1e-3).map({"h", "", false, 50, 150}, field, seen);
  const auto cells = split(to_csv(map));
  EXPECT_EQ(cells.at(0).at(0), "h at y [mm] (down) and x [mm] (across)");
  ASSERT_EQ(cells.size(), map.rows + 1U);
  for (std::size_t row = 1; row < cells.size(); row += 7)
    for (std::size_t column = 1; column < cells[0].size(); column += 7) {
      const double x = std::stod(cells[0][column]), y = std::stod(cells[row][0]);
      if (x < 35)
        ASSERT_NEAR(std::stod(cells[row].at(column)), x + 10 * y, 0.01);
      else
        ASSERT_EQ(cells[row].at(column), "") << x;
    }

  const std::string svg = to_svg(map);
  EXPECT_EQ(colour_at(svg, 0.1, 0.95), (Colour{68, 1, 84})) << "viridis starts dark violet";
  EXPECT_EQ(colour_at(svg, 0.1, 0.05), (Colour{253, 231, 37})) << "and ends yellow";
  const Colour hidden = colour_at(svg, 0.95, 0.5);
  EXPECT_TRUE(hidden.red == hidden.blue && hidden != white);
  EXPECT_NE(Drawing(svg).find("not seen"), nullptr);
  map.y_down = true;
  EXPECT_EQ(colour_at(to_svg(map), 0.1, 0.05), (Colour{68, 1, 84}));
}

TEST(Page, UsersWordsStayTextAndWarningsComeFirst) {
  const Scratch folder;
  Page page(folder.path(), awkward, {"a doubt about " + awkward});
  page.heading(awkward);
  page.paragraph(awkward);
  page.headlines({{awkward, awkward, awkward}});
  page.table({awkward}, {{awkward, awkward}});
  const Axis axis{awkward};
  page.figure("../A b", awkward, Plot{axis, axis, {{awkward + "\x01", {1}, {2}}}, {{awkward, 0, 1}}});
  page.figure("a/b", awkward, BarChart{axis, {{awkward, 1}}});
  page.figure("", awkward, FieldMap{axis, axis, axis, 1, 1, {0, 0}, {1, 1}, {NAN}});
  page.save();

  const std::string html = read_bytes(folder.path() / "report.html");
  EXPECT_EQ(html.find("<script"), std::string::npos);
  EXPECT_LT(html.find("a doubt about"), html.find("<p>"));
  const std::size_t body = html.find("<body>");
  EXPECT_NE(Drawing(html.substr(body, html.find("</html>") - body)).find(awkward), nullptr);
  for (const std::string name : {"a-b", "a-b-2", "figure"}) {
    EXPECT_NE(Drawing(read_bytes(folder.path() / "figures" / (name + ".svg"))).find(awkward), nullptr);
    const std::string table = read_bytes(folder.path() / "figures" / (name + ".csv"));
    EXPECT_NE(table.find(R"("'=1+1 <script>alert(""x""))"), std::string::npos) << table;
  }
}

}  // namespace
}  // namespace htc3d::test
