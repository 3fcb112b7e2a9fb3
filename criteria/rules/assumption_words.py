"""What each assumption stands in for, in Japanese and English. An area may change a value, so none is given."""

_WORDS = {
    "with_snow": ("「雪を伴う」の判定方法", "what counts as “with snow”"),
    "with_blinding_snow": ("「雪による視程障害」の判定方法", "what counts as snow that cuts visibility"),
    "blowing_snow": ("地ふぶきの判定方法", "what counts as blowing snow"),
    "dense_fog": ("降雪中の視程低下は濃霧としない", "that low visibility in snow is not fog"),
    "no_lying_snow": ("積雪があれば霜を判定しない", "that frost is not judged over lying snow"),
    "estimated_snow_depth": (
        "積雪深は24時間の降雪量以上、5～10月は降雪がなければ0",
        "that a day's new snow is the least that lies, and that none else does from May to October",
    ),
    "tide_forecast": ("天文潮位に現在の偏差を加えた予測", "the astronomical tide plus the present departure"),
    "tank_model": ("タンクモデルによる土壌雨量指数の推定", "a soil water index from the tank model"),
    "tank_model_on_gauges": (
        "雨量計とタンクモデルによる土壌雨量指数の推定",
        "a soil water index from rain gauges and the tank model",
    ),
    "tank_not_spun_up": (
        "雨量の履歴が短く、指数は下限値",
        "that the index is a lower bound, its rain history being short",
    ),
    "model_history": ("観測ではなくモデルの過去値", "a model's history in place of observations"),
    "estimated_snowfall": (
        "降水量と気温による降雪量の推定",
        "snowfall estimated from precipitation and temperature",
    ),
    "several_days": ("「数日」の日数", "the length of “several days”"),
    "several_hours": ("「数時間」の長さ", "the length of “several hours”"),
    "continuing_days": ("「継続」とみなす日数", "how many days make a run"),
    "whole_day": ("「丸一日程度」の長さ", "the length of “about a whole day”"),
    "range_end": ("幅のある基準値のどちらの端を使うか", "which end of a range counts"),
    "about": ("「おおむね」の幅", "the margin in “about”"),
    "near_freezing": ("「0℃くらい」の範囲", "the range of “around 0 °C”"),
    "moderate_snow": ("「強度並以上の雪」の強さ", "the rate of “moderate snow”"),
    "intense_rain": ("「激しい雨」の強さ", "the rate of “intense rain”"),
    "snowfall_period": ("期間の記載がない降雪の深さの期間", "the period of a snowfall that names none"),
    "summer": ("「夏期」の期間", "the months of summer"),
    "winter": ("「冬期」の期間", "the months of winter"),
    "late_frost_start": ("晩霜期の初日", "the first day of late frosts"),
    "late_frost_end": ("晩霜期の最終日", "the last day of late frosts"),
    "early_frost_start": ("早霜期の初日", "the first day of early frosts"),
    "early_frost_end": ("早霜期の最終日", "the last day of early frosts"),
    "late_frost": ("晩霜期の期間", "the season of late frosts"),
    "early_frost": ("早霜期の期間", "the season of early frosts"),
    "frost_season": ("霜を判定する期間", "the season in which frost is judged"),
    "fair_weather": ("「好天」の判定方法", "what counts as fair weather"),
    "rain": ("「低気圧等による降雨」の判定方法", "what counts as rain"),
    "lightning_damage": ("被害が予想される雷の判定方法", "what lightning can do damage"),
    "melt_rate": ("気温による融雪量の推定", "snowmelt estimated from temperature"),
    "melting_snow": ("融雪中かどうかの判定方法", "what counts as melting snow"),
    "prefecture_wide": ("「府県程度の広がり」の割合", "the share of gauges that is “prefecture-wide”"),
    "snow_cover": ("「積雪がある」の判定方法", "what counts as snow cover"),
    "named_sea": ("海域別の基準のうち早く到達する値の適用", "that the sea with the lowest threshold decides"),
    "coast": ("沿岸部の基準の平地への適用", "that the coast's threshold holds in all the lowland"),
    "inland": ("内陸部の基準の陸上全域への適用", "that the inland threshold holds on all land"),
    "height_band": ("標高区分と平地・山地の対応", "that height bands are lowland and upland"),
    "unnamed_temperature": ("「低温」が指す気温の種類", "which temperature “low temperature” means"),
    "warming_rate": ("「昇温率」の求め方", "how the rate of warming is measured"),
    "sooner_reading": (
        "二通りに読める基準のうち早く到達する読み方",
        "that of two readings, the one that warns sooner is meant",
    ),
    "missing_footnote": (
        "欠けている脚注が基準を変えないこと",
        "that a missing footnote does not change the row",
    ),
}


def assumption_words(name: str) -> tuple[str, str]:
    """Each reads well after 仮定： or “assumes”."""
    return _WORDS.get(name, (name, name.replace("_", " ")))
